"""The fitting panel: its choice of data, the fits, and the tabs that show them."""
