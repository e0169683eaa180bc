-- A job's life: queued, running under a lease, ended once, erased.

local MAX_REQUEUES = 2

-- Every change of status ends the lease, so that its holder can write no more.
local function move(job, status)
  call('ZREM', client_key(job.client, 'status:' .. job.status), job.id)
  call('ZADD', client_key(job.client, 'status:' .. status), job.serial, job.id)
  call('ZREM', QUEUED, job.id)
  call('ZREM', LEASES, job.id)
  call('HDEL', job.key, 'lease')
  call('HSET', job.key, 'status', status)
  leave_line(job.id, job.client)
  if status == 'queued' then
    call('ZADD', QUEUED, now, job.id)
    join_line(job.id, job.client, job.serial, job.priority)
  end
end

-- A job with a plan succeeds, whatever ended the search.
local function finish(job, interruption, code, message)
  local status = 'failed'
  if job.stop then interruption = 'stop' end
  if call('HEXISTS', job.key, 'plan') == 1 then
    status = 'succeeded'
  elseif job.stop then
    status = 'cancelled'
  else
    call('HSET', job.key, 'error_code', code, 'error_message', message)
  end
  move(job, status)
  call('HSET', job.key, 'finished_at', now)
  if interruption ~= '' then call('HSET', job.key, 'interrupted_by', interruption) end
  if job.webhook_receiver then schedule_webhook(job, now) else call('ZADD', ENDED, now, job.id) end
  call('HINCRBY', COUNTERS, 'ended:' .. job.kind .. ':' .. status, 1)
  call('PUBLISH', EVENTS, job.id)
  return status
end

local function requeue(job, crashed)
  if job.stop or (crashed and call('HINCRBY', job.key, 'crashes', 1) > MAX_REQUEUES) then
    return finish(job, 'crash', 'internal', 'The worker or its solver died three times before it found a plan.')
  end
  move(job, 'queued')
  call('HINCRBY', COUNTERS, 'requeued', 1)
  return 'queued'
end

local function erase(job)
  for _, key in ipairs(listings(job)) do call('ZREM', key, job.id) end
  for _, key in ipairs({QUEUED, LEASES, ENDED}) do call('ZREM', key, job.id) end
  leave_line(job.id, job.client)
  if job.bytes then call('DECRBY', STORED, job.bytes) end
  if job.webhook_receiver then unschedule_webhook(job) end
  if job.idempotency_key then call('HDEL', client_key(job.client, 'idempotency'), job.idempotency_key) end
  call('UNLINK', job.key)
  call('PUBLISH', EVENTS, job.id)
end

-- The fence: opens the job for the holder of its lease alone, and stores what that worker found.
local function open_leased(id, lease, plan, progress)
  local job = open(id)
  if not job or job.lease ~= lease then return nil end
  if plan ~= '' then
    call('HSET', job.key, 'plan', plan)
    weigh(job)
  end
  if progress ~= '' then call('HSET', job.key, 'progress', progress) end
  return job
end

-- `room` holds the limits: `queued` jobs, the `others` that share the queue, the `budget` in bytes, and whether the
-- `disk` has room. The last arguments are the job's fields and values.
function guarded.submit(id, client, idempotency_key, fingerprint, room, order, ...)
  local keys = client_key(client, 'idempotency')
  local earlier = idempotency_key ~= '' and call('HGET', keys, idempotency_key)
  if earlier then
    return {call('HGET', job_key(earlier), 'fingerprint') == fingerprint and 'repeated' or 'conflict', earlier}
  end
  room = cjson.decode(room)
  if not room.disk then return {'disk_full', ''} end
  if not has_room(BYTES_PER_RECORD + #order, room.budget) then return {'storage_full', ''} end
  if not has_place(client, room.queued, room.others) then return {'queue_full', ''} end
  local serial = call('INCR', client_key(client, 'serial'))
  call('HSET', job_key(id), 'format', FORMAT, 'client', client, 'serial', serial, 'status', 'queued',
    'created_at', now, 'attempts', 0, 'order', order, ...)
  if idempotency_key ~= '' then
    call('HSET', job_key(id), 'idempotency_key', idempotency_key, 'fingerprint', fingerprint)
    call('HSET', keys, idempotency_key, id)
  end
  local job = open(id)
  for _, key in ipairs(listings(job)) do call('ZADD', key, serial, id) end
  call('ZADD', QUEUED, now, id)
  join_line(id, client, serial, job.priority)
  weigh(job)
  return {'created', id}
end

-- Takes the next job that this worker can solve. `kinds` maps each kind to whether it has its kernels loaded.
-- Given Celery's `message_list`, it takes one only if some job has no message, so that messages do not pile up.
function steps.claim(worker, lease, duration, kinds, caps, message_list)
  if message_list ~= '' and call('LLEN', message_list) >= call('ZCARD', QUEUED) then return nil end
  kinds, caps = cjson.decode(kinds), cjson.decode(caps)
  mend_lines()
  local job = next_job(worker, kinds, caps)
  if not job then return nil end
  move(job, 'running')
  call('HDEL', job.key, 'unread')
  call('HSET', job.key, 'lease', lease, 'started_at', now)
  call('HINCRBY', job.key, 'attempts', 1)
  call('ZADD', LEASES, now + duration, job.id)
  return {job.id, unpack(call('HMGET', job.key, 'format', 'kind', 'time_limit', 'order', 'plan'))}
end

function steps.beat(id, lease, plan, progress, duration)
  local job = open_leased(id, lease, plan, progress)
  if not job then return 'lost' end
  call('ZADD', LEASES, now + duration, id)
  return job.stop and 'stop' or 'running'
end

function steps.finish(id, lease, plan, progress, interruption, code, message)
  local job = open_leased(id, lease, plan, progress)
  return job and finish(job, interruption, code, message) or 'lost'
end

function steps.release(id, lease, plan, progress, crashed)
  local job = open_leased(id, lease, plan, progress)
  return job and requeue(job, crashed == '1') or 'lost'
end

-- The worker's version cannot read the order. The job goes back to its place as if it had never been taken.
function steps.decline(id, lease, _, _, worker)
  local job = open_leased(id, lease, '', '')
  if not job then return 'lost' end
  if call('HINCRBY', job.key, 'attempts', -1) == 0 then call('HDEL', job.key, 'started_at') end
  if job.stop then return finish(job) end
  call('HSET', job.key, 'unread', 1, 'unread:' .. worker, 1)
  move(job, 'queued')
  return 'queued'
end

-- A running job is asked to stop, so that its worker can hand in the last plan. Forced, it ends as it stands.
function steps.stop(id, force)
  local job = open(id)
  if not job or job.finished_at then return end
  job.stop = true
  if job.status == 'queued' or force == '1' then
    finish(job)
  else
    call('HSET', job.key, 'stop', 1)
    call('PUBLISH', EVENTS, id)
  end
end

function steps.erase(id)
  local job = open(id)
  if job then erase(job) end
end

function steps.reap_leases()
  local reaped = {}
  for _, id in ipairs(due(LEASES, now, BATCH)) do
    local job = open(id)
    if job then table.insert(reaped, {id, requeue(job, true)}) else pass_over(LEASES, id) end
  end
  return reaped
end

function steps.tidy(keep)
  mend_lines()
  for _, id in ipairs(due(ENDED, now - keep, BATCH)) do
    local job = open(id)
    if job then erase(job) else pass_over(ENDED, id) end
  end
end
