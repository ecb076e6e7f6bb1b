using EegSearch.Eeg.Recordings;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Preparation;

/// <summary>Finds channels by name, so that every recording gives them in one order.</summary>
internal static class ChannelSelection
{
    /// <summary>What a dataset takes where it names no channels.</summary>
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
                $"The file has no channel {Phrases.List(missing)}. {(remedy.Length > 0 ? remedy : advice)}"
            );
        }

        if (
            indices
                .Select(index => recording.Channels[index])
                .FirstOrDefault(channel => channel.OtherRate is not null) is
            { } slow
        )
        {
            throw new InputException(
                recording.Path,
                $"Channel '{slow.Name}' is sampled at {slow.OtherRate} Hz and the others at {recording.Rate} Hz. "
                    + "Name channels of one rate."
            );
        }

        return indices;
    }
}
