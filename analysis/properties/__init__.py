"""Properties of gases, water, steam and air."""
