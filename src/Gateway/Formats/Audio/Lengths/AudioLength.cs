namespace Minter.Gateway.Formats.Audio;

/// <summary>How long a recording is, in seconds.</summary>
/// <param name="Counted">By its frames.</param>
/// <param name="Most">The most that a decoder can make of those frames.</param>
/// <param name="Stated">By its headers, which may lie.</param>
internal readonly record struct AudioLength(double Counted, double Most, double Stated = 0)
{
    /// <summary>A provider may go by the frames or by the headers, so the longer counts.</summary>
    public double Measured => Math.Max(Counted, Stated);

    public double Bound => Math.Max(Measured, Most);

    public static AudioLength operator +(AudioLength a, AudioLength b) =>
        new(a.Counted + b.Counted, a.Most + b.Most, a.Stated + b.Stated);
}
