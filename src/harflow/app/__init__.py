"""The phone page and the labelling page, which share a server, a style and their drawing."""
