"""One browser tab's state, and what clicks, tables and uploads do to it. Nothing here knows Streamlit.

`session.Session` holds the parts. Each part has one job, a module of its own, and a `for_new_tab` method that says
what a reloaded or duplicated tab keeps of it.
"""
