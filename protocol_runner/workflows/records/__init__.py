"""Working with stored records: publishing, signing, approving, verifying, withdrawing and importing."""
