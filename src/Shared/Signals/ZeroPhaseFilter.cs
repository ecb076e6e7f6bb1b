using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EegSearch.Shared.Signals;

/// <summary>
/// Runs sections forwards and then backwards, with the edges of SciPy's <c>sosfiltfilt</c>. A recursive filter cannot be
/// vectorised along time, so each vector lane takes a channel. Lanes never mix: results do not depend on their number.
/// </summary>
public sealed class ZeroPhaseFilter(Section[] sections)
{
    private const double Negligible = 1e-10;

    private readonly int _padding =
        3
        * (
            (2 * sections.Length)
            + 1
            - Math.Min(sections.Count(section => section.B2 == 0), sections.Count(section => section.A2 == 0))
        );

    private Vector<double>[] _work = [];

    /// <summary>After this many samples an edge has no effect that a float could show.</summary>
    public double Memory =>
        Math.Ceiling(
            Math.Log(Negligible)
                / Math.Log(Math.Clamp(sections.Max(section => section.SlowestPole), 0.1, 1 - 1e-12))
        ) + _padding;

    /// <summary>
    /// Filters rows of equal length in place. Missing samples stay missing, and what lies between them is filtered apart.
    /// </summary>
    public void Apply(Span<float> rows, int length)
    {
        var step = Vector<double>.Count * length;
        for (var first = 0; first < rows.Length; first += step)
        {
            var group = rows.Slice(first, Math.Min(step, rows.Length - first));
            if (FiniteRuns.AllFinite(group))
            {
                ApplyToLanes(group, length);
                continue;
            }

            for (var start = 0; start < group.Length; start += length)
            {
                var row = group.Slice(start, length);
                foreach (var (from, count) in FiniteRuns.Of(row))
                {
                    ApplyToLanes(row.Slice(from, count), count);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyToLanes(Span<float> rows, int length)
    {
        var padding = Math.Min(_padding, length - 1);
        if (_work.Length < length + (2 * padding))
        {
            _work = new Vector<double>[length + (2 * padding)];
        }

        var work = _work.AsSpan(0, length + (2 * padding));
        var signal = work.Slice(padding, length);
        var lanes = MemoryMarshal.Cast<Vector<double>, double>(signal);
        for (var lane = 0; lane < Vector<double>.Count; lane++)
        {
            // Spare lanes repeat the last row.
            var row = rows.Slice(Math.Min(lane * length, rows.Length - length), length);
            for (var at = 0; at < row.Length; at++)
            {
                lanes[(at * Vector<double>.Count) + lane] = row[at];
            }
        }

        for (var away = 1; away <= padding; away++)
        {
            work[padding - away] = (signal[0] * 2) - signal[away];
            work[padding + length - 1 + away] = (signal[^1] * 2) - signal[length - 1 - away];
        }

        Run(work, 0, 1);
        Run(work, work.Length - 1, -1);
        for (var lane = 0; lane * length < rows.Length; lane++)
        {
            var row = rows.Slice(lane * length, length);
            for (var at = 0; at < row.Length; at++)
            {
                row[at] = (float)lanes[(at * Vector<double>.Count) + lane];
            }
        }
    }

    // Transposed direct form II, starting as if the first value had always been there.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(Span<Vector<double>> work, int first, int direction)
    {
        Span<Vector<double>> state = stackalloc Vector<double>[2 * sections.Length];
        var level = work[first];
        for (var index = 0; index < sections.Length; index++)
        {
            var section = sections[index];
            var settled = level * section.GainAtZero;
            state[2 * index] = settled - (level * section.B0);
            state[(2 * index) + 1] = (level * section.B2) - (settled * section.A2);
            level = settled;
        }

        for (var at = first; (uint)at < (uint)work.Length; at += direction)
        {
            var value = work[at];
            for (var index = 0; index < sections.Length; index++)
            {
                ref readonly var section = ref sections[index];
                var output = (value * section.B0) + state[2 * index];
                state[2 * index] = (value * section.B1) + state[(2 * index) + 1] - (output * section.A1);
                state[(2 * index) + 1] = (value * section.B2) - (output * section.A2);
                value = output;
            }

            work[at] = value;
        }
    }
}
