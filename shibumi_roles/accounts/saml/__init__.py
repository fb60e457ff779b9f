"""Sign-in through SAML 2.0.

python3-saml is an optional extra, so it is imported only inside the functions that use it.
"""
