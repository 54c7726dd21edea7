-- Stores terms unless newer ones are there. Each starts with its version.
-- ARGV, in fours: field, packed terms, a second field or '', its value. Gives how many were too old.
local outdated = 0
for index = 1, #ARGV, 4 do
  local field, terms = ARGV[index], ARGV[index + 1]
  local present = redis.call('HGET', STATE, field)
  if present and unpack_bytes('<d', present) > unpack_bytes('<d', terms) then
    outdated = outdated + 1
  else
    redis.call('HSET', STATE, field, terms)
    if ARGV[index + 2] ~= '' then redis.call('HSET', STATE, ARGV[index + 2], ARGV[index + 3]) end
    if string.sub(field, 1, 2) == 'k:' then
      redis.call('HSET', STATE, 's:' .. select(13, unpack_bytes('<dddddddddddds', terms)), string.sub(field, 3))
    end
  end
end
return outdated
