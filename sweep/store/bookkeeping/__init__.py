"""What a store keeps beside its arrays: the record, the ledger and the lock."""
