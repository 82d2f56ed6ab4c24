"""What the memorandum of a spec with [product] prints. The kind and the templates say which rules and terms."""
