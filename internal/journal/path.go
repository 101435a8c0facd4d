package journal

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// DefaultPath returns $ROS_HOME/tokenfleet/NAMESPACE/SITE.journal, where SITE is the site file's name less its
// extension. It goes by the name and not the content, so that editing a site never silently starts an empty
// journal. Fleets in different ROS domains are different fleets: a domain but 0 adds a folder.
func DefaultPath(namespace, site string) (string, error) {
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
	name := strings.TrimSuffix(filepath.Base(site), filepath.Ext(site))
	return filepath.Join(folder, filepath.Clean("/"+namespace), name+".journal"), nil
}
