using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Randomness;

namespace EegSearch.Eeg.Simulation;

/// <summary>
/// Simulates one subject's motor imagery. The signals depend on the seed and the subject's name, and on no
/// other subject.
/// </summary>
internal sealed class Simulator : SampleSource
{
    private const double UsualSeconds = 2;

    private readonly SimulationSpec _spec;
    private readonly ulong _seed;
    private readonly int _length;
    private readonly List<(int Class, string Session, string Run)> _segments;
    private readonly Lazy<SimulatedHead> _head;
    private float[] _current = [];
    private int _currentSegment = -1;

    private Simulator(SimulationSpec spec, ulong seed, int length)
    {
        (_spec, _seed, _length) = (spec, seed, length);
        _segments = Schedule(spec, SeededRandom.For(seed, "order"));
        _head = new Lazy<SimulatedHead>(() => new SimulatedHead(spec, SeededRandom.For(seed, "head")));
    }

    public override long Samples => (long)_segments.Count * _length;

    public static int LengthOf(DatasetSpec dataset)
    {
        var end = dataset.Simulation!.Seconds ?? dataset.Segment?.End ?? UsualSeconds;
        return (int)
            Math.Clamp(Math.Round((end - StartOf(dataset)) * dataset.Simulation.Rate), 1, int.MaxValue);
    }

    public static Recording Open(DatasetSpec dataset, ulong searchSeed, string subject)
    {
        var spec = dataset.Simulation!;
        var seed = SeededRandom.Derive(
            spec.Seed ?? SeededRandom.Derive(searchSeed, $"dataset {dataset.Name}"),
            $"subject {GroupNames.Normalize(subject)}"
        );
        var length = LengthOf(dataset);
        var source = new Simulator(spec, seed, length);
        var channels = spec.Channels.Select(name => new Channel(name, ChannelKind.Eeg));
        return new Recording(dataset.Place.ToString(), "simulated", spec.Rate, [.. channels], source)
        {
            Precut = new Precut(spec.Segments, length, StartOf(dataset)),
            Classes = spec.Classes,
            Markers =
            [
                .. source._segments.Select(
                    (segment, index) =>
                        new Marker(spec.Classes[segment.Class], (double)index * length)
                        {
                            Session = segment.Session,
                            Run = segment.Run,
                        }
                ),
            ],
        };
    }

    public override void Read(ReadOnlySpan<int> channels, long start, int count, Span<float> values)
    {
        for (var done = 0; done < count; )
        {
            var (segment, first) = Math.DivRem(start + done, _length);
            if (segment != _currentSegment)
            {
                _currentSegment = (int)segment;
                _current = _current.Length > 0 ? _current : new float[_spec.Channels.Count * _length];
                var (label, session, _) = _segments[_currentSegment];
                _head.Value.Record(
                    label,
                    SeededRandom.For(_seed, $"session {session}"),
                    SeededRandom.For(_seed, $"segment {segment}"),
                    _current
                );
            }

            var taken = (int)Math.Min(count - done, _length - first);
            for (var row = 0; row < channels.Length; row++)
            {
                _current
                    .AsSpan((channels[row] * _length) + (int)first, taken)
                    .CopyTo(values[((row * count) + done)..]);
            }

            done += taken;
        }
    }

    public override void Dispose() => _current = [];

    private static double StartOf(DatasetSpec dataset) => Math.Min(0, dataset.Segment?.Start ?? 0);

    // Every run has the classes as evenly as its length allows, in random order.
    private static List<(int Class, string Session, string Run)> Schedule(
        SimulationSpec spec,
        SeededRandom random
    )
    {
        var runs = spec
            .Sessions.SelectMany(session => spec.Runs.Select(run => (Session: session, Run: run)))
            .ToList();
        var segments = new List<(int, string, string)>();
        for (var index = 0; index < runs.Count; index++)
        {
            var end = (int)((long)spec.Segments * (index + 1) / runs.Count);
            var classes = Enumerable
                .Range(segments.Count, end - segments.Count)
                .Select(at => at % spec.Classes.Count)
                .ToArray();
            random.Shuffle(classes.AsSpan());
            segments.AddRange(classes.Select(label => (label, runs[index].Session, runs[index].Run)));
        }

        return segments;
    }
}
