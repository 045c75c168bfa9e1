"""Interactive charts as plain data, which `browser/charts.js` draws."""
