using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Preparation;

/// <summary>Finds channels by name, so that every recording gives them in one order.</summary>
internal static class ChannelSelection
{
    /// <summary>The channels that a dataset uses if it names none.</summary>
    public static List<string> Eeg(Recording recording) =>
        [
            .. recording
                .Channels.Where(channel => channel is { Kind: ChannelKind.Eeg, OtherRate: null })
                .Select(channel => channel.Name),
        ];

    public static int[] Find(Recording recording, IReadOnlyList<string> names, string remedy)
    {
        var indices = names.Select(recording.IndexOf).ToArray();
        var missing = names.Where((_, at) => indices[at] < 0).ToList();
        if (missing.Count > 0)
        {
            var advice = Spelling.Advise(
                missing[0],
                recording.Channels.Select(channel => channel.Name.TrimEnd('.'))
            );
            throw new InputException(
                recording.Path,
                $"The file has no channel {MessageText.List(missing)}. {(remedy.Length > 0 ? remedy : advice)}"
            );
        }

        if (
            names
                .Index()
                .GroupBy(name => indices[name.Index], name => name.Item)
                .FirstOrDefault(same => same.Skip(1).Any()) is
            { } twice
        )
        {
            throw new InputException(
                recording.Path,
                $"The file has only '{recording.Channels[twice.Key].Name}' for the channels {MessageText.List(twice)}. Name one of them under 'channels'."
            );
        }

        var chosen = indices.Select(index => recording.Channels[index]);
        if (chosen.FirstOrDefault(channel => channel.OtherRate is not null) is { } other)
        {
            throw new InputException(
                recording.Path,
                $"Channel '{other.Name}' is sampled at {other.OtherRate} Hz and the others at {recording.Rate} Hz. "
                    + "Name channels of one rate."
            );
        }

        return indices;
    }
}
