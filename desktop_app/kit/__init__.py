"""What models that choose among sites share: checks, what-ifs, views and first values."""
