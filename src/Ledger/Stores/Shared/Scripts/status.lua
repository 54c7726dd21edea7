-- Reads in one step what a key's status is made of: only the key tells which group's balance belongs to it.
-- ARGV: the key's id. Gives the fields of the terms, then the key as JSON, its balance and its group's.
local stored_key, group_name = redis.call('HGET', STATE, StateField.Key .. ARGV[1]), nil
if stored_key then
  local key.FIELDS, key_end = unpack_bytes(key.FORMAT, stored_key)
  group_name = select(2, key_tail(stored_key, key_end))
end
return redis.call('HMGET', STATE, StateField.Open, StateField.TermsJson, StateField.AdjustmentsJson,
  StateField.KeyJson .. ARGV[1], StateField.KeyBalance .. ARGV[1], StateField.GroupBalance .. (group_name or ''))
