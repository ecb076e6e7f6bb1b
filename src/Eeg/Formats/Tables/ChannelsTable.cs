using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Tables;

/// <summary>BIDS's table of channels, which knows their types and which are bad.</summary>
internal static class ChannelsTable
{
    public static Recording ApplyTo(Recording recording, string path)
    {
        var table = TextTable.Open(path, rows =>
            rows.Index()
                .Where(row => row.Item.Cells.Any(cell => TextTable.Key(cell) == "name"))
                .Select(row => (int?)row.Index)
                .FirstOrDefault()
        ) ?? throw new InputException(path, "A channels table needs a header with 'name' and 'type'.");
        var (name, type, status) = (table.Column("name"), table.Column("type"), table.Column("status"));
        var rows = table.Rows().Take(Limits.MaxChannels + 1).ToList();
        Limits.Check(path, rows.Count, Limits.MaxChannels, "channels");
        var byPosition = recording.NamesAreAssumed && rows.Count == recording.Channels.Count;
        var channels = recording.Channels.ToArray();
        var unknown = new List<string>();
        foreach (var (position, row) in rows.Index())
        {
            var index = byPosition ? position : recording.IndexOf(row[name]);
            if (index < 0)
            {
                unknown.Add(row[name]);
                continue;
            }

            var channel = channels[index] with { Name = byPosition ? row[name] : channels[index].Name };
            channels[index] = channel with
            {
                Kind = TextTable.IsMissing(row[type])
                    ? channel.Kind
                    : Channel.Typed(channel.Name, row[type]).Kind,
                IsEog = Channel.Typed(channel.Name, row[type]).IsEog,
                Bad = row[status].Equals("bad", StringComparison.OrdinalIgnoreCase),
            };
        }

        recording = recording with
        {
            Channels = channels,
            NamesAreAssumed = recording.NamesAreAssumed && !byPosition,
        };
        return unknown.Count == 0
            ? recording
            : recording.Warn(
                $"Its channels table lists {MessageText.List(unknown)}, which it does not have."
            );
    }
}
