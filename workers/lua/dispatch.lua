-- Runs the step that ARGV[1] names.

local name = ARGV[1]
-- At its memory limit Redis refuses a script only if its first write needs memory. This first write needs none, so
-- accepted jobs can still start, end and be erased. `guarded` steps do without it, and `reads` write nothing.
if steps[name] then call('DEL', NOTHING) end
return (steps[name] or guarded[name] or reads[name])(unpack(ARGV, 2))
