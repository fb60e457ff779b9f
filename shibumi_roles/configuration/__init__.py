"""The one way to change an app's configuration, and the app definition file."""
