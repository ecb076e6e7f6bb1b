using EegSearch.Eeg.Recordings;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;

namespace EegSearch.Eeg.Cleaning;

/// <summary>
/// Gives a recording with its noisy channels, blinks and reference taken out. What is fitted is fitted
/// once.
/// </summary>
/// <param name="recording">The open file.</param>
/// <param name="channels">The positions of the dataset's channels in it.</param>
/// <param name="reject">The dataset's.</param>
internal sealed class RecordingCleaner(Recording recording, int[] channels, RejectSpec reject)
{
    private readonly List<SessionCleaner> _sessions = [];

    // In a file that is already cut, the session of each segment.
    private readonly int[] _sessionOf = new int[recording.Precut?.Count ?? 1];

    public IEnumerable<Removal> Removals => _sessions.SelectMany(session => session.Removals);

    public IEnumerable<string> Warnings => _sessions.SelectMany(session => session.Warnings).Distinct();

    /// <summary>Whether the dataset's n-th channel was set to zero.</summary>
    public bool IsNoisy(int row) => _sessions.Exists(session => session.Noisy.Contains(channels[row]));

    /// <summary>The result reads the recording's file, and need not be disposed of.</summary>
    public Recording Apply(Settings settings, CancellationToken cancellation)
    {
        if (
            reject.Channels is null
            && (settings[PreparationParameters.Ica.Name] ?? settings[PreparationParameters.Reference.Name])
                is null
        )
        {
            return recording;
        }

        if (_sessions.Count == 0)
        {
            FindSessions();
        }

        var projections = _sessions.ConvertAll(session => session.ProjectionFor(settings, cancellation));
        var length = recording.Precut?.Length ?? long.MaxValue;
        return recording with
        {
            Signals = new ProjectedSource(recording.Signals, sample =>
                projections[_sessionOf[sample / length]]
            ),
        };
    }

    private void FindSessions()
    {
        if (recording.Rate < SignalProbe.MinRate)
        {
            throw new InputException(
                recording.Path,
                $"'ica', 'reference' and 'reject: channels' need a rate of {SignalProbe.MinRate} Hz or more. Check the dataset's 'rate'."
            );
        }

        var file = Path.GetFileName(recording.Path);
        if (recording.Precut is not { } precut)
        {
            Add(file, recording.Timeline.Breaks.Where(start => start < recording.Samples).Prepend(0));
            return;
        }

        var sessions = recording
            .Markers.Where(marker => marker.Sample >= 0 && marker.Sample < recording.Samples)
            .GroupBy(marker => (marker.Subject, marker.Session), marker => (long)marker.Sample)
            .ToList();
        foreach (var session in sessions)
        {
            session.ToList().ForEach(start => _sessionOf[start / precut.Length] = _sessions.Count);
            var (subject, name) = session.Key;
            Add(
                sessions.Count == 1
                    ? file
                    : $"{file}, subject {subject ?? GroupNames.Only}, session {name ?? GroupNames.Only}",
                session
            );
        }

        void Add(string name, IEnumerable<long> starts) =>
            _sessions.Add(
                new SessionCleaner(
                    recording,
                    name,
                    channels,
                    starts.Select(recording.StretchAt),
                    reject.Channels
                )
            );
    }
}
