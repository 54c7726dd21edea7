-- Stores records unless newer ones are there. Each starts with its version.
-- ARGV, in fours: a field, its record, a second field or '', its value. Gives how many were too old.
local outdated = 0
for index = 1, #ARGV, 4 do
  local field, record, second_field, second_value = unpack(ARGV, index, index + 3)
  local present = redis.call('HGET', STATE, field)
  if present and unpack_bytes(NUMBER, present) > unpack_bytes(NUMBER, record) then
    outdated = outdated + 1
  else
    redis.call('HSET', STATE, field, record)
    if second_field ~= '' then redis.call('HSET', STATE, second_field, second_value) end
    local key_id = string.match(field, '^' .. StateField.Key .. '(.*)')
    if key_id then
      local key.FIELDS = unpack_bytes(key.FORMAT, record)
      redis.call('HSET', STATE, StateField.KeyOfSecret .. key.secret_hash, key_id)
    end
  end
end
return outdated
