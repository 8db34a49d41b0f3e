"""Users' tables, CSV and xlsx, as people save them. search.py is the way in."""
