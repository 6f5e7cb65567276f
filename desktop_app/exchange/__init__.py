"""Tables, maps, roads and call logs in; tables and maps out."""
