"""Travel over roads, and the places that follow from them."""
