using EegSearch.Eeg.Tests.Writers;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Tests.Preparation;

/// <summary>Files whose channels, units, axes or labels are not as expected.</summary>
public sealed class MismatchTests : DataTests
{
    private const string Keys = "files: 's{subject}.edf', classes: [T1, T2], segment: [0, 1]";

    [Fact]
    public void Prepare_OtherSpellingsOfElectrodes_MatchesThemAndWarnsOfTheReference()
    {
        Write("s1.edf", EdfWriter.Ramps(channels: "C3-REF T3-REF Photic").ToBytes());
        Write("s2.edf", EdfWriter.Ramps(offset: 1, channels: "T7-LE EEG.C3").ToBytes());
        var prepared = Prepare(Keys + ", channels: [C3, T7]");

        Assert.Equal(["C3", "T7"], prepared.File.Table.Channels);
        Assert.Equal(110.1, Signals(prepared, 4)[0], 1e-3);
        Assert.Equal("an auxiliary input", prepared.LeftOut["Photic"]);
        Assert.Matches("s2.edf.*LE.*REF", Assert.Single(prepared.Warnings));
    }

    [Fact]
    public void Prepare_TwoNamesOfOneChannel_IsRefused()
    {
        Write("s1.edf", EdfWriter.Ramps(channels: "T3 C3").ToBytes());
        Assert.Contains(
            "only 'T3' for the channels 'T3', 'T7'",
            RefusalToPrepare(Keys + ", channels: [T3, T7]")
        );
    }

    [Theory]
    [InlineData(1e4, "far too large")]
    [InlineData(1e-2, "millivolts")]
    [InlineData(1e-6, "may be volts")]
    public void Prepare_ValuesFarFromMicrovolts_Warns(double gain, string expected)
    {
        Write("s1.edf", EdfWriter.Ramps().ToBytes());
        Assert.Contains(expected, Assert.Single(Prepare($"{Keys}, gain: {gain}").Warnings));
    }

    [Fact]
    public void Prepare_ManyFilesWithTwoFaults_GivesOneErrorForEach()
    {
        foreach (var subject in Enumerable.Range(1, 9))
        {
            Write(
                $"s{subject}.edf",
                (
                    subject == 1 ? EdfWriter.Ramps()
                    : subject < 6 ? EdfWriter.Ramps(rate: 10 * subject)
                    : EdfWriter.Ramps(channels: "C3")
                ).ToBytes()
            );
        }

        Assert.Collection(
            Assert.Throws<InputException>(() => Prepare(Keys)).Errors,
            error => Assert.Matches("(?s)20 Hz.*3 more files: 's3.edf'", error.Message),
            error => Assert.Matches("(?s)no channel.*3 more files: 's7.edf'", error.Message)
        );
    }

    [Fact]
    public void Prepare_ChannelsLastWithOneHotLabels_WarnsUntilTheKeySwapsThem()
    {
        Write(
            "a.npz",
            Npy.Zip(
                false,
                ("X", Npy.Numbers([3, 9, 2], at => at)),
                ("y", Npy.Numbers([3, 2], at => at is 1 or 2 or 5 ? 1 : 0)),
                ("rate", Npy.List(100))
            )
        );
        var swapped = Prepare("files: a.npz, channels_last: true");

        Assert.Contains("channels_last: true", Assert.Single(Prepare("files: a.npz").Warnings));
        Assert.Equal("1/1/1/1 0/1/1/1 1/1/1/1", Listing(swapped));
        Assert.Equal([0, 2, 4], Signals(swapped, 0)[..3]);
    }

    [Theory]
    [InlineData(40)]
    [InlineData(160)]
    public void Prepare_ContinuousLabels_AreRefused(int segments)
    {
        Write(
            "a.npz",
            Npy.Zip(
                false,
                ("X", Npy.Numbers([segments, 1, 4], at => at)),
                ("y", Npy.Numbers([segments], at => Math.Sqrt(at % 40)))
            )
        );
        Assert.Contains("classifies, and does no regression", RefusalToPrepare("files: a.npz"));
    }

    [Fact]
    public void Prepare_FortyStimulusFrequencies_AreClasses()
    {
        Write(
            "a.npz",
            Npy.Zip(
                false,
                ("X", Npy.Numbers([160, 1, 4], at => at)),
                ("y", Npy.Numbers([160], at => 8 + (at % 40 / 4.0)))
            )
        );
        Assert.Equal(40, Prepare("files: a.npz").File.Table.Classes.Count);
    }
}
