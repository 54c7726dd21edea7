-- Charges a hold once. ARGV: its id; the charge, then the generation it was held in, or 0 to give back a hold that was never used.
-- Gives what the key has left; -1 where that is unknown, as for a repeat; -2 where the balances were lost or rebuilt since the hold.
local id, charge, held_in = ARGV[1], string.sub(ARGV[2], 1, 72), string.sub(ARGV[2], 73)
local was_used = unpack_bytes('<d', held_in) ~= 0
local generation = redis.call('HGET', STATE, 'generation')
if not generation or (was_used and generation ~= held_in) then return -2 end

local hold = redis.call('HGET', HOLDS, id)
if not hold then return -1 end
local remaining = apply_charge(id, hold, charge, was_used)
redis.call('HDEL', HOLDS, id)
return remaining
