-- The files of this folder run as one script, so each step is atomic. ARGV[1] names the step.
-- Times are milliseconds on Redis's own clock. An argument that is left out arrives as ''.

local FORMAT = 2
local PREFIX = 'offcut:'
local EVENTS = PREFIX .. 'events'       -- channel: the id of a job that ended, was erased or must stop
local QUEUED = PREFIX .. 'queued'       -- id by the time it was queued
local LEASES = PREFIX .. 'leases'       -- id by the time its lease runs out
local ENDED = PREFIX .. 'ended'         -- id by its end, once no webhook is owed
local RECEIVERS = PREFIX .. 'receivers' -- webhook receiver by its next due delivery
local WORKERS = PREFIX .. 'workers'     -- worker with all its kernels loaded, by the time it counts as gone
local LOADING = PREFIX .. 'loading'     -- the same for the workers that still load some
local STORED = PREFIX .. 'stored'       -- the bytes that jobs of format 2 or later take
local NOTHING = PREFIX .. 'nothing'     -- never exists
local COUNTERS = PREFIX .. 'counters'
local BATCH = 100
local BYTES_PER_RECORD = 2000 -- about what a job takes in Redis beside its order and plan
local SHARE_FOR_ORDERS = 0.9  -- of the budget; the rest is room for the plans of accepted jobs

local call = redis.call
local clock = call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local steps, guarded, reads = {}, {}, {} -- dispatch.lua says how they differ

local function job_key(id) return PREFIX .. 'job:' .. id end
local function client_key(client, name) return PREFIX .. 'client:' .. client .. ':' .. name end
local function outbox_key(receiver) return PREFIX .. 'outbox:' .. receiver end
local function able_key(kind) return PREFIX .. 'able:' .. kind end -- as WORKERS, for one kind's kernels

local function due(key, moment, count)
  return call('ZRANGEBYSCORE', key, '-inf', moment, 'LIMIT', 0, count)
end

local FIELDS = {
  'format', 'client', 'serial', 'kind', 'reference', 'status', 'lease', 'stop', 'idempotency_key', 'fingerprint',
  'finished_at', 'webhook_receiver', 'webhook_status', 'webhook_attempts', 'priority', 'bytes', 'unread',
}

-- The small fields of a job. Nil for one that is gone, or that a newer version wrote and must look after.
local function open(id)
  local job = {id = id, key = job_key(id)}
  for place, value in ipairs(call('HMGET', job.key, unpack(FIELDS))) do job[FIELDS[place]] = value end
  if job.format and tonumber(job.format) <= FORMAT then return job end
end

local function stored_bytes() return tonumber(call('GET', STORED) or 0) end

local function has_room(bytes, budget)
  local stored = stored_bytes()
  return stored < SHARE_FOR_ORDERS * budget and stored + bytes <= tonumber(budget)
end

-- Brings STORED up to date with a job's size. Format 1 is not counted, since older versions erase it unnoticed.
local function weigh(job)
  if job.format == '1' then return end
  local bytes = BYTES_PER_RECORD + call('HSTRLEN', job.key, 'order') + call('HSTRLEN', job.key, 'plan')
  call('INCRBY', STORED, bytes - (job.bytes or 0))
  call('HSET', job.key, 'bytes', bytes)
end

-- The sorted sets that list a client's jobs by serial number.
local function listings(job)
  local keys = {
    client_key(job.client, 'all'),
    client_key(job.client, 'kind:' .. job.kind),
    client_key(job.client, 'status:' .. job.status),
  }
  if job.reference then keys[4] = client_key(job.client, 'reference:' .. job.reference) end
  return keys
end

-- Keeps a receiver's place in RECEIVERS in step with its outbox.
local function reschedule(receiver)
  local first = call('ZRANGE', outbox_key(receiver), 0, 0, 'WITHSCORES')
  if first[2] then call('ZADD', RECEIVERS, first[2], receiver) else call('ZREM', RECEIVERS, receiver) end
end

local function schedule_webhook(job, moment)
  call('HSET', job.key, 'webhook_due_at', moment)
  call('ZADD', outbox_key(job.webhook_receiver), moment, job.id)
  reschedule(job.webhook_receiver)
end

local function unschedule_webhook(job)
  call('HDEL', job.key, 'webhook_due_at')
  call('ZREM', outbox_key(job.webhook_receiver), job.id)
  reschedule(job.webhook_receiver)
end

-- For a job that a schedule lists and `open` refuses: moves it out of the way of those behind it.
local function pass_over(schedule, id)
  if call('EXISTS', job_key(id)) == 1 then call('ZADD', schedule, now + 5000, id) else call('ZREM', schedule, id) end
end
