package journal

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const extension = ".journal"

// DefaultPath returns $ROS_HOME/tokenfleet/NAMESPACE/SITE.journal, where SITE is the site file's name less its
// extension. It goes by the name and not the content, so that editing a site never silently starts an empty
// journal. Fleets in different ROS domains are different fleets: a domain but 0 adds a folder.
func DefaultPath(namespace, site string) (string, error) {
	folder, err := defaultFolder()
	if err != nil {
		return "", err
	}
	name := strings.TrimSuffix(filepath.Base(site), filepath.Ext(site))
	return filepath.Join(folder, filepath.Clean("/"+namespace), name+extension), nil
}

// AtDefaultPlace reports whether DefaultPath can give this path. Its folder then belongs to one namespace.
func AtDefaultPlace(path string) bool {
	folder, err := defaultFolder()
	return err == nil && strings.HasPrefix(path, folder+string(filepath.Separator)) && filepath.Ext(path) == extension
}

func defaultFolder() (string, error) {
	home := os.Getenv("ROS_HOME")
	if home == "" {
		home = "~/.ros"
	}
	if rest, ok := strings.CutPrefix(home+"/", "~/"); ok {
		user, err := os.UserHomeDir()
		if err != nil {
			return "", fmt.Errorf("the journal has no default place: %w; set journal or ROS_HOME", err)
		}
		home = filepath.Join(user, rest)
	}
	folder := filepath.Join(home, "tokenfleet")
	if domain := strings.TrimLeft(os.Getenv("ROS_DOMAIN_ID"), "0"); domain != "" {
		folder = filepath.Join(folder, "domain-"+filepath.Base(domain)) // no namespace has a hyphen
	}
	return folder, nil
}
