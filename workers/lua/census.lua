-- Who is at work, and how much there is to do.

local function announce(key, name, is_member, duration)
  call('ZREMRANGEBYSCORE', key, '-inf', now)
  if is_member then call('ZADD', key, now + duration, name) else call('ZREM', key, name) end
end

-- `kinds` maps each kind to whether the worker has its kernels loaded.
function steps.announce_worker(name, duration, kinds)
  local ready = true
  for kind, loaded in pairs(cjson.decode(kinds)) do
    announce(able_key(kind), name, loaded, duration)
    ready = ready and loaded
  end
  announce(WORKERS, name, ready, duration)
  announce(LOADING, name, not ready, duration)
end

function reads.census()
  return {
    call('ZCARD', QUEUED), call('ZCARD', LEASES), call('ZRANGEBYSCORE', WORKERS, '(' .. now, '+inf'),
    call('ZCOUNT', LOADING, '(' .. now, '+inf'), stored_bytes(), call('HGETALL', COUNTERS),
  }
end

-- Fails as the storing of a new job would, but changes nothing. Returns whether the budget has room.
function guarded.probe(budget)
  call('SET', NOTHING, '', 'XX')
  return has_room(0, budget)
end
