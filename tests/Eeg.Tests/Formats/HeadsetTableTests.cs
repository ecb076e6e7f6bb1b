using System.Text;
using CsCheck;
using EegSearch.Eeg.Recordings;
using EegSearch.Shared.Randomness;
using EegSearch.Tests;

namespace EegSearch.Eeg.Tests.Formats;

public sealed class HeadsetTableTests : DataTests
{
    /// <summary>A table of each maker, with 300 samples at 250 Hz. The first electrode counts them, and code 1 lies on sample 20.</summary>
    internal static Dictionary<string, string> Tables { get; } =
        new()
        {
            ["muse.csv"] = Table("timestamps,TP9,AF7,Right AUX,Marker0", at =>
                $"{1.5e9 + (at / 250.0):F3},{at},{-at},7,{Code(at, "0")}"
            ),
            ["mind.csv"] = Table("TimeStamp,Alpha_TP9,RAW_TP9,RAW_AF7,Gyro_Y,HSI_TP9,Battery,Elements", at =>
                (at == 20 ? "2020-01-01 12:00:00.080,,,,,,,/Marker/1\n" : string.Empty)
                + $"2020-01-01 12:00:{at / 250.0:00.000},0.1,{at},{-at},1,1,85"
            ),
            ["openbci.txt"] = Table(
                "%OpenBCI Raw EXG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\nSample Index, EXG Channel 0, EXG Channel 1, Accel Channel 0, Other, Timestamp, Marker Channel",
                at => $"{at % 256}, {at}, {-at}, 0, 192, {1.6e9 + (at / 50 * 0.2):F3}, {Code(at, "0")}"
            ),
            ["brainflow.csv"] = Table(null, at =>
                $"{at % 256}\t{at}\t{-at}\t0\t{1.6e9 + (at / 250.0):F6}\t{Code(at, "0")}"
            ),
            ["emotiv.csv"] = Table(
                "title:s1, sampling rate:eeg_250;mot_32\nTimestamp,EEG.Counter,EEG.AF3,EEG.T7,CQ.AF3,POW.AF3.Alpha,MOT.AccX,MarkerValueInt",
                at => $"{1.6e9 + (at / 250.0):F6},{at % 128},{at},{-at},4,,,{Code(at, string.Empty)}"
            ),
            ["openvibe.csv"] = Table("Time:250Hz,Epoch,C3,C4,Event Id,Event Date,Event Duration", at =>
                $"{at / 250.0},{at / 32},{at},{-at},{(at == 0 ? "1,0.08,0" : ",,")}"
            ),
            ["axes.csv"] = Table("time,C3,C4,X,Y,Z,trigger", at =>
                $"{at / 250.0},{at},{-at},1,{at % 3},1,{Code(at, "0")}"
            ),
        };

    public static TheoryData<string> TableNames => [.. Tables.Keys];

    [Theory]
    [MemberData(nameof(TableNames))]
    public void Open_HeadsetTable_NeedsNoKeys(string name)
    {
        using var recording = Open(name, Encoding.UTF8.GetBytes(Tables[name]));
        var eeg = recording.Channels.Index().Where(channel => channel.Item.WhyLeftOut is null).ToList();

        Assert.Equal((250, 300, 2), (recording.Rate, recording.Samples, eeg.Count));
        Assert.Empty(recording.Timeline.Breaks);
        Assert.Equal(299, Row(recording, eeg[0].Index)[^1]);
        Assert.Matches("^(/Marker/)?1@20$", Events(recording));
    }

    [Fact]
    public void Open_JitteryDriftingClock_FindsTheRateAndOnlyTheRealGap() =>
        Assert.All(
            Gen.Select(Gen.ULong, Gen.Double[-5e-4, 5e-4], Gen.Int[1500, 3500], Gen.Bool).Cases(60),
            each =>
            {
                var (seed, drift, gapAt, hasGap) = each;

                // Packets of twelve samples arrive up to 30 ms late, and half a second may be lost between two.
                var (random, gap) = (new SeededRandom(seed), gapAt / 12 * 12);
                var late = Enumerable.Range(0, 500).Select(_ => 0.03 * random.NextDouble()).ToList();
                var text = Table(
                    "timestamps,TP9,AF7",
                    at =>
                        $"{(at / 256.0 * (1 + drift)) + late[at / 12] + (hasGap && at >= gap ? 0.5 : 0):F3},{at},1",
                    5000
                );
                using var recording = Open("a.csv", Encoding.UTF8.GetBytes(text));

                Assert.Equal(256, recording.Rate);
                Assert.Equal(hasGap ? [gap] : [], recording.Timeline.Breaks);
            }
        );

    [Fact]
    public void Prepare_RatesThatDifferByDrift_AreOneRate()
    {
        foreach (var rate in (double[])[333.3, 333.4])
        {
            Folder.Write(
                $"{rate}.csv",
                Table(
                    "time,C3,C4,marker",
                    at => $"{at / rate:F9},{at},1,{(at % 100 == 0 ? 1 + (at / 100 % 2) : 0)}",
                    400
                )
            );
        }

        Assert.Equal(
            8,
            Prepare("files: '*.csv', classes: [1, 2], segment: [0, 0.1]").File.Table.Segments.Count
        );
    }

    [Fact]
    public void Prepare_TableOfCutTrials_KeepsEachTrialAndItsTimeZero()
    {
        Folder.Write(
            "a.csv",
            Table(
                "time,condition,epoch,C3,C4",
                at => $"{(at % 50 / 100.0) - 0.1:F2},{"aabb"[at / 50]},{at / 50},{at},1",
                200
            )
        );
        var prepared = Prepare("files: a.csv, segment: [0, 0.02]");

        Assert.Equal("a/1/1/1 a/1/1/1 b/1/1/1 b/1/1/1", Listing(prepared));
        Assert.Equal([60, 61, 1, 1], Signals(prepared, 1));
    }

    [Theory]
    [InlineData("COUNTER", "a counter")]
    [InlineData("TIME_STAMP_s", "a clock")]
    [InlineData("CQ_AF3", "signal quality or battery")]
    [InlineData("GYROY", "motion")]
    [InlineData("Theta_AF7", "band power or a derived measure")]
    [InlineData("Right AUX", "an auxiliary input")]
    [InlineData("EEG A2-A1", "one reference against the other")]
    [InlineData("EEG Fpz-Cz", null)]
    [InlineData("EXG Channel 3", null)]
    [InlineData("POz", null)]
    public void Named_Channel_IsLeftOutForItsRole(string name, string? reason) =>
        Assert.Equal(reason, Channel.Named(name).WhyLeftOut);

    private static string Code(int sample, string idle) => sample == 20 ? "1" : idle;

    private static string Table(string? header, Func<int, string> row, int rows = 300) =>
        string.Join('\n', Enumerable.Range(0, rows).Select(row).Prepend(header).OfType<string>()) + '\n';
}
