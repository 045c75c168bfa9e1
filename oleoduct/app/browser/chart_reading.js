// What a panel holds under the pointer.
import { date, digits } from "chart_axes";

const NEAR = 14;

function nearest(points, pixel, toPixel) {
  let best = { away: Infinity };
  for (const point of points) {
    if (point.includes(null)) continue;
    const [x, y] = toPixel(point);
    const away = Math.hypot(x - pixel[0], y - pixel[1]);
    if (away < best.away) best = { away, point };
  }
  return best;
}

// Each height at which a line, or the outline of a shape, crosses an abscissa.
function crossings(points, x) {
  return points.slice(1).flatMap(([x1, y1], n) => {
    const [x0, y0] = points[n];
    if ([x0, x1, y0, y1].includes(null) || x0 === x1 || (x0 - x) * (x1 - x) > 0) return [];
    return [y0 + ((y1 - y0) * (x - x0)) / (x1 - x0)];
  });
}

// The distance along the line of the place nearest to a point of a panel.
export function distanceAt(panel, [x, y]) {
  if (!panel.chainage) return x;
  const [points, values] = [panel.series[0].points, panel.chainage.values];
  let best = { away: Infinity };
  points.slice(1).forEach(([x1, y1], n) => {
    const [x0, y0] = points[n];
    const [dx, dy] = [x1 - x0, y1 - y0];
    const share = Math.min(1, Math.max(0, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
    const away = Math.hypot(x0 + share * dx - x, y0 + share * dy - y);
    if (away < best.away) best = { away, distance: values[n] + share * (values[n + 1] - values[n]) };
  });
  return best.distance;
}

function ofShape(panel, { outlines, bars }, [x, y]) {
  if (bars && panel.yticks) {
    const bar = outlines.find(([[, low], , [, high]]) => Math.abs((low + high) / 2 - y) < 0.5);
    return bar && digits.format(bar[0][0] + bar[1][0]);
  }
  const heights = outlines.flatMap((points) => crossings(points, x));
  if (!heights.length) return null;
  const ends = [Math.min(...heights), Math.max(...heights)].slice(bars ? 1 : 0);
  return [...new Set(ends.map(digits.format))].join(" to ");
}

// Rows of text, each with its colour.
export function reading(panel, at, pixel, toPixel) {
  const named = (ticks, value) => ticks?.find(([place]) => Math.abs(place - value) < 0.5)?.[1];
  const across = (x) => (panel.dates ? date(x) : `${panel.x}: ${named(panel.xticks, x) ?? digits.format(x)}`);
  const up = panel.y || panel.title;
  if (panel.chainage) return [[`${panel.chainage.title}: ${digits.format(distanceAt(panel, at))}`]];
  const dots = panel.series.filter((each) => each.dots).map((each) => ({ each, ...nearest(each.points, pixel, toPixel) }));
  const dot = dots.filter(({ away }) => away < NEAR).sort((one, other) => one.away - other.away)[0];
  if (dot && !panel.yticks) {
    const rows = [[dot.each.name, dot.each.colour], [across(dot.point[0])], [`${up}: ${digits.format(dot.point[1])}`]];
    return rows.filter(([text]) => text);
  }
  if (panel.samples) {
    const { point } = nearest(panel.samples, pixel, ([x, y]) => toPixel([x, y]));
    if (!point) return [];
    const place = panel.bare ? [] : [[across(point[0])], [`${up}: ${digits.format(point[1])}`]];
    return [...place, [`${panel.scale.title || panel.title}: ${digits.format(point[2])}`, "#1d2730"]];
  }
  const rows = [[panel.yticks ? (named(panel.yticks, at[1]) ?? "") : across(at[0])]];
  const add = ({ name, colour }, value) => value && rows.push([`${name || up}: ${value}`, colour]);
  for (const each of panel.series.filter((each) => !each.silent)) {
    const [value] = each.dots
      ? each.points.filter(([, y]) => panel.yticks && Math.abs(y - at[1]) < 0.5).map(([x]) => x)
      : crossings(each.points, at[0]);
    add(each, value !== undefined && digits.format(value));
  }
  for (const shape of panel.shapes ?? []) add(shape, ofShape(panel, shape, at));
  return rows.filter(([text]) => text);
}
