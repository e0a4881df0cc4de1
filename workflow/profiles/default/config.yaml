# Jobs are many and alike, so solving for the best order costs more than it saves.
scheduler: greedy
