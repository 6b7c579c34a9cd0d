"""Sending webhooks in the background. Nothing here serves a request."""
