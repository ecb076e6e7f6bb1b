namespace EegSearch.Eeg.Formats.Fif;

/// <summary>The numbers that the FIF dictionary and MNE give to the blocks and tags that we read.</summary>
internal static class Fiff
{
    public const int InfoBlock = 101;
    public const int RawBlock = 102;
    public const int ContinuousBlock = 112;
    public const int ChannelBlock = 113;
    public const int ReferenceBlock = 118;
    public const int ShieldedRawBlock = 119;
    public const int BadChannelsBlock = 359;
    public const int EventsBlock = 361;
    public const int EpochsBlock = 373;
    public const int AnnotationsBlock = 3810;
    public const int MetadataBlock = 3811;

    public const int ReferenceRole = 115;
    public const int ReferenceName = 118;
    public const int Rate = 201;
    public const int ChannelInfo = 203;
    public const int Date = 204;
    public const int Comment = 206;
    public const int FirstSample = 208;
    public const int ChannelName = 258;
    public const int DataBuffer = 300;
    public const int DataSkip = 301;
    public const int Epochs = 302;
    public const int NameList = 3507;
    public const int EventList = 3561;
    public const int Onsets = 3568;
    public const int Ends = 3569;

    public const int NextFileRole = 2;
    public const int Volt = 107;
}
