-- Stores records unless newer ones are there. Each starts with its version. Gives how many were too old.
-- ARGV: 1 to store them whatever is there; then in fours: a field, its record, a second field or '', its value.
local overwrites, outdated = ARGV[1] == '1', 0

local function secret_field(record)
  local key.FIELDS = unpack_bytes(key.FORMAT, record)
  return StateField.KeyOfSecret .. key.secret_hash
end

for index = 2, #ARGV, 4 do
  local field, record, second_field, second_value = unpack(ARGV, index, index + 3)
  local present = redis.call('HGET', STATE, field)
  if present and not overwrites and unpack_bytes(NUMBER, present) > unpack_bytes(NUMBER, record) then
    outdated = outdated + 1
  else
    redis.call('HSET', STATE, field, record)
    if second_field ~= '' then redis.call('HSET', STATE, second_field, second_value) end
    local key_id = string.match(field, '^' .. StateField.Key .. '(.*)')
    if key_id and present then redis.call('HDEL', STATE, secret_field(present)) end
    if key_id then redis.call('HSET', STATE, secret_field(record), key_id) end
  end
end
return outdated
