-- The webhooks that are owed. Each receiver has its own outbox, so a slow one delays only itself.

-- The secret that is kept in Redis. The first caller's `fresh` one becomes it.
function steps.webhook_secret(fresh)
  call('SET', PREFIX .. 'webhook-secret', fresh, 'NX')
  return call('GET', PREFIX .. 'webhook-secret')
end

-- Takes due deliveries and hides each for `duration`; if its sender dies, it falls due again.
-- The last arguments are pairs of a receiver and the number of calls that this sender has open to it.
function steps.take_webhooks(room, per_receiver, duration, ...)
  local pairs_given, open_calls, taken = {...}, {}, {}
  for place = 1, #pairs_given, 2 do open_calls[pairs_given[place]] = pairs_given[place + 1] end
  for _, receiver in ipairs(due(RECEIVERS, now, BATCH)) do
    local count = math.min(room - #taken, per_receiver - (open_calls[receiver] or 0))
    for _, id in ipairs(count > 0 and due(outbox_key(receiver), now, count) or {}) do
      local job = open(id)
      if job then
        schedule_webhook(job, now + duration)
        local attempt = call('HINCRBY', job.key, 'webhook_attempts', 1)
        table.insert(taken, {id, attempt, receiver, unpack(call('HMGET', job.key, 'webhook_url', 'link'))})
      else
        pass_over(outbox_key(receiver), id)
        reschedule(receiver)
      end
    end
  end
  return taken
end

-- The attempt's number is the fence. `delay` is '' when trying again cannot help.
function steps.settle_webhook(id, attempt, failure, delay, window)
  local job = open(id)
  if not job or job.webhook_status ~= 'pending' or job.webhook_attempts ~= attempt then return 'lost' end
  local status, last_chance = 'failed', job.finished_at + window
  if failure == '' then
    status = 'delivered'
    call('HSET', job.key, 'webhook_delivered_at', now)
    call('HDEL', job.key, 'webhook_error')
  else
    call('HSET', job.key, 'webhook_error', failure)
    if delay ~= '' and now < last_chance then status = 'pending' end
  end
  if status == 'pending' then
    schedule_webhook(job, math.min(now + delay, last_chance))
  else
    unschedule_webhook(job)
    call('HSET', job.key, 'webhook_status', status)
    call('ZADD', ENDED, job.finished_at, id)
  end
  call('HINCRBY', COUNTERS, 'webhooks:' .. (status == 'pending' and 'retried' or status), 1)
  return status
end
