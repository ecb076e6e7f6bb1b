using EegSearch.Eeg.Signals;

namespace EegSearch.Eeg.Dependence;

/// <summary>
/// Tests whether a segment's offsets and power resemble those of the segments just before it. That tells a file whose
/// classes were recorded one after another from a file of independent segments that was merely sorted by class.
/// </summary>
internal sealed class DriftTest(int channels, int length)
{
    private const int Neighbours = 4;
    private const double MinZ = 3;

    // This many segments are ample, and bound the memory.
    private const int MaxSegments = 20_000;

    private readonly int[] _probes = ProbeChannels.Among(channels, 8);
    private readonly float[] _steps = new float[length - 1];
    private readonly List<((string Subject, int Label) Cell, double[] Features)> _segments = [];

    public bool Drifts
    {
        get
        {
            double sum = 0,
                squares = 0;
            foreach (var cell in _segments.GroupBy(segment => segment.Cell, segment => segment.Features))
            {
                var rows = Standardised([.. cell]);
                for (var row = 1; row < rows.Length; row++)
                {
                    var likeness = rows[Math.Max(0, row - Neighbours)..row]
                        .Sum(before => Dot(rows[row], before));
                    (sum, squares) = (sum + likeness, squares + (likeness * likeness));
                }
            }

            // Without drift each term has a mean of at most 0 whatever came before, so the ratio is a z-score.
            return sum > MinZ * Math.Sqrt(squares);
        }
    }

    public void Add(string subject, int label, ReadOnlySpan<float> signals)
    {
        if (_segments.Count == MaxSegments)
        {
            return;
        }

        var features = new double[2 * _probes.Length];
        for (var probe = 0; probe < _probes.Length && length > 1; probe++)
        {
            var row = signals.Slice(_probes[probe] * length, length);
            RowSums.Steps(row, _steps);
            (features[2 * probe], features[(2 * probe) + 1]) = (
                RowSums.Moments(row).Mean,
                RowSums.Moments(_steps).LogVariance
            );
        }

        _segments.Add(((subject, label), features));
    }

    private static double Dot(double[] first, double[] second) =>
        first.Select((value, index) => value * second[index]).Sum();

    private static double[][] Standardised(double[][] rows)
    {
        var standard = Array.ConvertAll(rows, row => new double[row.Length]);
        for (var column = 0; column < rows[0].Length; column++)
        {
            var mean = rows.Average(row => row[column]);
            var deviation = Math.Sqrt(rows.Average(row => Math.Pow(row[column] - mean, 2)));
            for (var row = 0; row < rows.Length && deviation > 1e-9 * Math.Abs(mean); row++)
            {
                standard[row][column] = (rows[row][column] - mean) / deviation;
            }
        }

        return standard;
    }
}
