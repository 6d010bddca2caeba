"""The columns of the tables of movements."""

MOVEMENT_COLUMNS = {
    "recording": "The run.",
    "onset": "When the movement began, in seconds from the run's start.",
    "offset": "When it ended.",
    "class": "contraction or twitch; for a cue also none, or ongoing where an earlier movement had not ended.",
    "size": "The peak of the smoothed EMG or force, or the tissue's path in the first peak, in pixels.",
    "cue_onset": "The time of the cue that it answers.",
    "cue": "That cue's trial_type.",
    "reaction_time": "Seconds from the cue to the onset.",
    "overruled": "Whether the decisions file changed or added it.",
}
CUE_COLUMNS = dict.fromkeys(["recording", "cue_onset", "cue"], "") | MOVEMENT_COLUMNS
