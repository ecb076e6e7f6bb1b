using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;

namespace EegSearch.Shared.Models;

/// <summary>The input parameters worked out in samples, for one dataset.</summary>
/// <param name="Channels">Positions of the channels used.</param>
/// <param name="Start">The first window's first sample.</param>
/// <param name="Window">Samples in a window, before any augmentation halves it.</param>
/// <param name="Stride">Samples between the starts of windows.</param>
/// <param name="Windows">Windows in a segment.</param>
/// <param name="Example">What the model sees.</param>
public sealed record InputLayout(
    IReadOnlyList<int> Channels,
    int Start,
    int Window,
    int Stride,
    int Windows,
    SignalShape Example
)
{
    /// <exception cref="InputException">The settings do not fit the dataset.</exception>
    public static InputLayout Of(Settings settings, DatasetTable table) =>
        Of(settings, SignalFormat.Of(table));

    internal static InputLayout Of(Settings settings, SignalFormat input)
    {
        var seconds = input.Samples / input.Rate;
        var crop = settings.Get(InputParameters.Crop) ?? new TimeRange(0, seconds);
        var (start, end) = (Samples(crop.Start), Samples(crop.End));
        if (end > input.Samples || end <= start)
        {
            throw new InputException(
                $"'crop' [{crop.Start}, {crop.End}] must hold a sample and lie within the segment's {seconds:0.###} s."
            );
        }

        var window = settings.Get(InputParameters.Window) is > 0 and var length
            ? Samples(length)
            : end - start;
        if (window < 1 || window > end - start)
        {
            throw new InputException(
                $"'window' must be from one sample to the {(end - start) / input.Rate:0.###} s that it is cut from."
            );
        }

        var stride = settings.Get(InputParameters.Stride) is > 0 and var step ? Samples(step) : window;
        if (stride < 1)
        {
            throw new InputException($"'stride' must be at least one sample, {1 / input.Rate:0.#####} s.");
        }

        var channels = PickChannels(settings.Get(InputParameters.Channels), input.Channels);
        var decimation = settings.Get(InputParameters.Augment) == Augmentation.Subsample ? 2 : 1;
        var example = new SignalShape(
            channels.Count,
            window / decimation,
            input.Classes,
            input.Rate / decimation
        );
        return new InputLayout(
            channels,
            start,
            window,
            stride,
            ((end - start - window) / stride) + 1,
            example
        );

        int Samples(double time) => (int)Math.Round(time * input.Rate);
    }

    internal static List<int> PickChannels(IReadOnlyList<string>? names, IReadOnlyList<string> available)
    {
        if (names is null)
        {
            return [.. Enumerable.Range(0, available.Count)];
        }

        var picked = new List<int>();
        foreach (var name in names)
        {
            var index = ChannelNames.IndexOf(available, name);
            if (index < 0 || picked.Contains(index))
            {
                throw new InputException(
                    index < 0
                        ? $"The dataset has no channel '{name}'. {Spelling.Advise(name, available)}"
                        : $"'channels' names '{name}' twice. Keep one."
                );
            }

            picked.Add(index);
        }

        return picked;
    }
}
