-- Moves a workshop's keys from an earlier format's names, KEYS 4 to 6, to the present ones. A node of that format then finds
-- nothing to hold against, and PostgreSQL does not let it rebuild. ARGV: the generation in the record, or nothing.
local EARLIER_STATE = KEYS[4]
local generation, is_open = unpack(redis.call('HMGET', EARLIER_STATE, StateField.Generation, StateField.Open))

-- Both formats have a state where an upgrade was taken back and made again. Otherwise the earlier one is a leftover.
local is_latest = is_open and (not ARGV[1] or ARGV[1] == generation)
if redis.call('EXISTS', STATE) == 1 and not is_latest then return redis.call('DEL', EARLIER_STATE) end

for index = 1, 3 do
  if redis.call('EXISTS', KEYS[index + 3]) == 1 then
    redis.call('RENAME', KEYS[index + 3], KEYS[index])
  elseif is_latest then
    redis.call('DEL', KEYS[index])
  end
end
return 1
