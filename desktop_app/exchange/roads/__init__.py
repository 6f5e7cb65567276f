"""Turn OpenStreetMap data or a layer of lines into a road network."""
