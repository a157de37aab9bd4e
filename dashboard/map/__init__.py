"""The map: what is sent to the browser, and the component that draws it."""
