"""The paper's multi-round experiment, on the policies that the service itself uses."""
