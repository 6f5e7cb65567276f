"""Play calls, recorded or drawn, against any fleet under a fitted model of the service."""
