// What the layers of the map that stand still have in common, on a grid and on lanes.

// readTheme takes the map's colours from the style sheet, so that they follow light and dark mode.
function readTheme() {
  const style = getComputedStyle(document.documentElement);
  const names = ["floor", "grid", "obstacle", "station", "parking", "load", "text", "muted", "panel", "accent", "danger"];
  const theme = { font: style.fontFamily };
  for (const name of [...names, ...Object.keys(STATES)]) theme[name] = style.getPropertyValue(`--${name}`).trim();
  return theme;
}

class FloorLayer {
  constructor(canvas, site) {
    this.context = canvas.getContext("2d");
    this.site = site;
  }

  setTheme(theme) {
    this.theme = theme;
  }

  paintPlaces(camera) {
    const { context: c, site, theme } = this;
    const detailed = camera.scale >= 9;
    const side = Math.max(site.nodes ? 5 : 0, 0.8 * camera.scale);
    const paint = (places, colour, fill, dashes) => {
      c.strokeStyle = c.fillStyle = colour;
      for (const { cell, yaw } of places) {
        const spot = site.spot(cell);
        if (!camera.shows(spot)) continue;
        const [x, y] = [camera.px(spot.x), camera.py(spot.y)];
        const box = [x - side / 2, y - side / 2, side, side];
        c.globalAlpha = detailed ? fill : site.nodes ? 0.7 : 0.35;
        c.fillRect(...box);
        c.globalAlpha = 0.7;
        c.lineWidth = 1;
        c.setLineDash(dashes);
        if (detailed) c.strokeRect(...box);
        if (yaw !== undefined && camera.scale >= 5) this.paintHeading(x, y, yaw, side);
      }
    };
    paint(site.stations, theme.station, 0.18, []);
    paint(site.parking, theme.parking, 0.06, [3, 3]);
    c.setLineDash([]);
    c.globalAlpha = 1;
  }

  // paintHeading draws an arrow whose head is outside the place's square, so that a robot there does not hide it.
  paintHeading(x, y, yaw, side) {
    const c = this.context;
    const head = clamp(side / 3, 3, 8);
    const length = 0.72 * side + head;
    const tip = [x + length * Math.cos(yaw), y - length * Math.sin(yaw)];
    Object.assign(c, { globalAlpha: 1, lineWidth: 1.5 });
    c.setLineDash([]);
    c.beginPath();
    c.moveTo(x, y);
    c.lineTo(...tip);
    traceChevron(c, ...tip, yaw, head);
    c.stroke();
  }
}

// traceChevron adds an arrow's head to the path. Its tip is at (x, y), in pixels.
function traceChevron(c, x, y, yaw, size) {
  const wing = (turn) => [x - 1.2 * size * Math.cos(yaw + turn), y + 1.2 * size * Math.sin(yaw + turn)];
  c.moveTo(...wing(0.6));
  c.lineTo(x, y);
  c.lineTo(...wing(-0.6));
}

// Labels writes short texts with a halo, and leaves out any that would cover an earlier one.
class Labels {
  constructor(context, theme, colour, size) {
    Object.assign(context, {
      font: `600 ${size}px ${theme.font}`, textAlign: "center", textBaseline: "middle",
      fillStyle: colour, strokeStyle: theme.floor, lineWidth: 3, lineJoin: "round",
    });
    Object.assign(this, { context, size, width: context.canvas.width / context.getTransform().a, placed: [] });
  }

  add(name, x, y) {
    if (this.placed.length >= 400) return;
    const text = name.length > 16 ? `${[...name].slice(0, 15).join("")}…` : name;
    const half = this.context.measureText(text).width / 2 + 1;
    const { width } = this;
    if (x > 0 && x < width) x = clamp(x, half, width - half);
    if (this.placed.some((p) => Math.abs(p.y - y) < this.size && Math.abs(p.x - x) < p.half + half)) return;
    this.placed.push({ x, y, half });
    this.context.strokeText(text, x, y);
    this.context.fillText(text, x, y);
  }
}
