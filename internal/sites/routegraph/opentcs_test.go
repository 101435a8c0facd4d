package routegraph

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/simplifiedchinese"

	"github.com/tokenfleet/tokenfleet/model"
)

const plantModel = `<?xml version="1.0" encoding="UTF-8"?>
<model version="7.0.0" name="m">
<point name="A" positionX="0" positionY="0" vehicleOrientationAngle="90.0" type="PARK_POSITION"/>
<point name="B" positionX="4000" positionY="0" vehicleOrientationAngle="NaN" type="HALT_POSITION"/>
<point name="C" positionX="8000" positionY="3000" vehicleOrientationAngle="NaN" type="HALT_POSITION"/>
<path name="AB" sourcePoint="A" destinationPoint="B" maxVelocity="1000" maxReverseVelocity="1000" locked="false">
  <peripheralOperation name="Open" locationName="Gate 1"/></path>
<path name="BC" sourcePoint="B" destinationPoint="C" maxVelocity="1500" maxReverseVelocity="500" locked="false">
  <pathLayout connectionType="POLYPATH"><controlPoint x="200" y="-150"/></pathLayout></path>
<path name="CA" sourcePoint="C" destinationPoint="A" maxVelocity="1000" maxReverseVelocity="0" locked="true"/>
<vehicle name="AGV 1"><boundingBox length="1200" width="500"/></vehicle>
<locationType name="door"><allowedPeripheralOperation name="Open"/></locationType>
<locationType name="power"><allowedOperation name="CHARGE"/><allowedOperation name="NOP"/></locationType>
<locationType name="belt"><allowedOperation name="Load cargo"/><allowedOperation name="Unload cargo"/></locationType>
<location name="Gate 1" type="door"><link point="B"/></location>
<location name="Plug" type="power"><link point="A"/></location>
<location name="In" type="belt"><link point="B"><allowedOperation name="Unload cargo"/></link></location>
<location name="Out" type="belt"><link point="C"/></location>
<block name="narrow"/>
<visualLayout scaleX="20.0" scaleY="20.0"/>
</model>`

// The drawing of oldPlantModel lies 1 m east of its points.
const oldPlantModel = `<model version="0.0.2">
<point name="A" xPosition="0" yPosition="0"/><point name="B" xPosition="4000" yPosition="4000"/>
<path name="AB" sourcePoint="A" destinationPoint="B" maxVelocity="1000" maxReverseVelocity="0"/>
<vehicle name="v" length="400"><property name="loopback:initialPosition" value="B"/></vehicle>
<visualLayout scaleX="50.0" scaleY="50.0">
<modelLayoutElement visualizedObjectName="A"><property name="POSITION_X" value="1000"/><property name="POSITION_Y" value="0"/></modelLayoutElement>
<modelLayoutElement visualizedObjectName="B"><property name="POSITION_X" value="5000"/><property name="POSITION_Y" value="4000"/></modelLayoutElement>
<modelLayoutElement visualizedObjectName="AB"><property name="CONN_TYPE" value="BEZIER_3"/>
  <property name="CONTROL_POINTS" value="40,0;60,0;100,0;100,-20;100,-40;"/></modelLayoutElement>
</visualLayout></model>`

func TestOpenTCS(t *testing.T) {
	mustConvert(t, plantModel, 0, 0, 0).want(t, `
		node A 0 0
		node B 4 0
		node C 8 3
		node B~C.1 4 3
		lane A <> B 1 Gate 1
		lane B > B~C.1 1.5
		lane B~C.1 > C 1.5
		lane C > B~C.1 0.5
		lane B~C.1 > B 0.5
		station In 4 0 delivery
		station Out 8 3 pickup delivery
		parking Plug 0 0 charger 1.57
		robot AGV_1 0 0`,
		`"CA"`, `"narrow"`, "--robot-radius 0.65", "reverse")
}

func TestOldOpenTCSDrawings(t *testing.T) {
	got := mustConvert(t, oldPlantModel, 0, 0, 0)
	if len(got.Nodes) != 3 || got.Nodes[2] != (model.Node{Name: "A~B.1", X: 4}) {
		t.Errorf("got\n%v", got)
	}
	got = mustConvert(t, strings.Replace(oldPlantModel, `xPosition="4000"`, `xPosition="9000"`, 1), 0, 0, 0)
	if got.wantNotes(t, "drawing does not fit"); len(got.Nodes) != 2 {
		t.Errorf("got\n%v", got)
	}
	got = mustConvert(t, regexp.MustCompile(`Position="4000"`).ReplaceAllString(oldPlantModel, `Position="0"`), 0, 0, 0)
	if got.wantNotes(t, "positions in the drawing"); !slices.Contains(got.Nodes, model.Node{Name: "B", X: 5, Y: 4}) {
		t.Errorf("got\n%v", got)
	}
}

func TestDecodeXML(t *testing.T) {
	const text = `<?xml version="1.0" encoding="GB2312"?><model name="仓库"/>`
	encoded, err := simplifiedchinese.GBK.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := DecodeXML("m", []byte(encoded)); string(got) != text {
		t.Errorf("got %q, %v", got, err)
	}
	if got, err := DecodeXML("m", []byte(text)); got != nil || err != nil {
		t.Errorf("a file that was saved again as UTF-8 gives %q, %v", got, err)
	}
	if _, err := DecodeXML("m", []byte(strings.Replace(encoded, "GB2312", "other", 1))); err == nil {
		t.Error("an unknown encoding passes")
	}
}
