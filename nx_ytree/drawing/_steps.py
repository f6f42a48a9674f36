from nx_ytree.drawing.replay import Replay as Replay
