"""The explorer: a page for the browser, and the JSON API behind it. Start it with `covercrack serve`."""
