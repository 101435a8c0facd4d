// The layer of the map that stands still, on a grid.

const STEPS = [[1, 0], [0, 1], [-1, 0], [0, -1]];

class GridLayer extends FloorLayer {
  // setTheme renders the obstacles at a pixel a cell, so that even a million cells are one drawImage.
  setTheme(theme) {
    const { width, height, rows } = this.site;
    this.theme = theme;
    this.bitmap = el("canvas", { width, height });
    const c = this.bitmap.getContext("2d");
    c.fillStyle = theme.obstacle;
    rows.forEach((row, y) => {
      for (const run of row.matchAll(/#+/g)) c.fillRect(run.index, height - 1 - y, run[0].length, 1);
    });
  }

  paint(camera, closed) {
    const { context: c, site, theme } = this;
    const bounds = [camera.px(0), camera.py(site.height), site.width * camera.scale, site.height * camera.scale];
    camera.clear(c);
    c.fillStyle = theme.floor;
    c.fillRect(...bounds);
    if (camera.scale >= 9) this.paintGrid(camera, bounds);
    c.imageSmoothingEnabled = camera.scale * camera.ratio < 1;
    c.drawImage(this.bitmap, ...bounds);
    c.strokeStyle = theme.obstacle;
    c.lineWidth = 1;
    c.strokeRect(...bounds);
    if (camera.scale >= 7) this.paintRules(camera);
    this.paintPlaces(camera);
    this.paintClosed(camera, closed);
    if (camera.scale >= (site.stations.length > 24 ? 40 : 20)) this.paintNames(camera);
  }

  paintGrid(camera, [left, top, width, height]) {
    const c = this.context;
    const { x0, x1, y0, y1 } = camera.visible(this.site);
    c.fillStyle = this.theme.grid;
    for (let x = x0; x <= x1; x++) c.fillRect(Math.round(camera.px(x)), top, 1, height);
    for (let y = y0; y <= y1; y++) c.fillRect(left, Math.round(camera.py(y)), width, 1);
  }

  // paintRules marks the borders between free cells: a chevron where one way is allowed, a wall where none is.
  paintRules(camera) {
    const { context: c, site } = this;
    const { x0, x1, y0, y1 } = camera.visible(site);
    c.strokeStyle = this.theme.parking;
    c.lineWidth = Math.max(1, camera.scale / 18);
    for (let y = y0; y <= y1; y++) {
      c.beginPath();
      for (let x = x0; x <= x1; x++) {
        for (let d = 0; d < 2; d++) {
          const [dx, dy] = STEPS[d];
          if (!site.free(x, y) || !site.free(x + dx, y + dy)) continue;
          const forth = site.allows(x, y, d);
          const back = site.allows(x + dx, y + dy, d + 2);
          if (forth && back) continue;
          const [mx, my] = [x + 0.5 + dx / 2, y + 0.5 + dy / 2];
          const tip = 0.08 * (forth - back);
          const half = tip ? 0.16 : 0.5;
          c.moveTo(camera.px(mx - tip * dx - half * dy), camera.py(my - tip * dy - half * dx));
          c.lineTo(camera.px(mx + tip * dx), camera.py(my + tip * dy));
          c.lineTo(camera.px(mx - tip * dx + half * dy), camera.py(my - tip * dy + half * dx));
        }
      }
      c.stroke();
    }
  }

  paintClosed(camera, closed) {
    const c = this.context;
    c.strokeStyle = c.fillStyle = this.theme.danger;
    c.lineWidth = Math.max(1, camera.scale / 16);
    for (const cell of closed) {
      if (!camera.sees(...cell)) continue;
      c.globalAlpha = camera.scale >= 9 ? 0.22 : 0.7;
      c.fillRect(...camera.box(cell, 0));
      c.globalAlpha = 1;
      if (camera.scale < 9) continue;
      const [x, y, side] = camera.box(cell, 0.3);
      c.beginPath();
      c.moveTo(x, y);
      c.lineTo(x + side, y + side);
      c.moveTo(x + side, y);
      c.lineTo(x, y + side);
      c.stroke();
    }
  }

  // paintNames labels the stations that have a name of their own, as far as the labels fit.
  paintNames(camera) {
    const labels = new Labels(this.context, this.theme, this.theme.station, 10);
    for (const { name, cell } of this.site.stations) {
      if (!camera.sees(...cell) || name === cellText(cell)) continue;
      labels.add(name, camera.px(cell[0] + 0.5), camera.py(cell[1] + (camera.scale >= 40 ? 0.24 : 0.5)));
    }
  }
}
