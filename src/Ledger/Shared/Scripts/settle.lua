-- Charges holds, each once. ARGV: pairs of a hold's id and its charge, which ends in the generation that it was held in,
-- or in 0 to give back a hold that was never used. Gives for each what the key has left; -1 where that is unknown, as for
-- a repeat; -2 where the balances were lost or rebuilt since the hold.
local generation, results = state[3], {}

local function settle(id, charge, held_in)
  local was_used = unpack_bytes('<d', held_in) ~= 0
  if not generation or (was_used and generation ~= held_in) then return -2 end
  local hold = redis.call('HGET', HOLDS, id)
  if not hold then return -1 end
  local remaining = apply_charge(id, hold, charge, was_used)
  redis.call('HDEL', HOLDS, id)
  return remaining
end

for index = 1, #ARGV / 2 do
  local charge = ARGV[index * 2]
  results[index] = settle(ARGV[index * 2 - 1], string.sub(charge, 1, 72), string.sub(charge, 73))
end
if charged then write_pool(pool) end
return results
