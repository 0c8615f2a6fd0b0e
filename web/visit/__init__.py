"""The technician's app: its page, and the requests that only that page makes."""
