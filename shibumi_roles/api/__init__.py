"""The GraphQL API and its tokens: a thin layer over the actions that the pages use."""
