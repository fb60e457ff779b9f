"""Apps that come with the product, each an app file in this folder."""
