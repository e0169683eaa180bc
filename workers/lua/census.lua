-- Who is at work, and how much there is to do.

function steps.announce_worker(name, duration)
  call('ZREMRANGEBYSCORE', WORKERS, '-inf', now)
  call('ZADD', WORKERS, now + duration, name)
end

function steps.census()
  return {
    call('ZCARD', QUEUED), call('ZCARD', LEASES), call('ZRANGEBYSCORE', WORKERS, '(' .. now, '+inf'),
    call('HGETALL', COUNTERS),
  }
end
