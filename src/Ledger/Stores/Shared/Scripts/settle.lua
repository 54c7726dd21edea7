-- Charges holds, each once. ARGV: pairs of a hold's id and its settlement.
-- Gives for each what the key has left, an Unsettled, or Invariants.Broken.
local results = {}

local function settle(id, packed_settlement)
  local packed_charge, held_in = string.sub(packed_settlement, 1, charge.SIZE), string.sub(packed_settlement, charge.SIZE + 1)
  local was_used = unpack_bytes(NUMBER, held_in) ~= 0
  if not generation or (was_used and generation ~= held_in) then return Unsettled.OtherGeneration end
  local stored_hold = redis.call('HGET', HOLDS, id)
  if not stored_hold then return Unsettled.RemainderUnknown end
  local remaining = apply_charge(id, stored_hold, packed_charge, was_used)
  redis.call('HDEL', HOLDS, id)
  return remaining
end

for index = 1, #ARGV / 2 do results[index] = settle(ARGV[index * 2 - 1], ARGV[index * 2]) end
if charged then write_pool(pool) write_groups() end
return results
