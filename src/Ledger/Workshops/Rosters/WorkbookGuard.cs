using System.IO.Compression;
using System.Xml;

namespace Minter.Ledger.Rosters;

/// <summary>Refuses a workbook that would take too much memory, before the library, which has no such limits, opens it.</summary>
internal static class WorkbookGuard
{
    private const int MaxUnpackedBytes = 100 << 20;
    private const int MaxParts = 1_000;
    private const int MaxTags = 6_000_000;
    private const int MaxDepth = 64;
    private const int MaxPieceBytes = 500_000;
    private const int MaxNameCharacters = 100_000;
    private const int MaxKeptNodes = 400_000;
    private const int MaxKeptBytes = 16 << 20;

    public static void Check(byte[] file)
    {
        using var zip = new ZipArchive(new MemoryStream(file, writable: false));
        if (zip.Entries.Count > MaxParts)
        {
            throw TooLarge("has more than 1,000 parts");
        }

        if (zip.Entries.Sum(entry => (double)Math.Max(entry.Length, entry.CompressedLength)) > MaxUnpackedBytes)
        {
            throw TooLarge("unpacks to more than 100 MB");
        }

        var tally = new Tally();
        foreach (var entry in zip.Entries)
        {
            try
            {
                CheckPart(entry, tally);
            }
            catch (XmlException) when (Path.GetExtension(entry.Name) is not (".xml" or ".rels"))
            {
                // A picture, or printer settings. If the library takes it for XML, it fails at the same place.
            }
        }
    }

    public static UnreadableRosterException TooLarge(string how) =>
        new($"The workbook {how}. Copy the list into a new workbook, or save the sheet as CSV.");

    private static void CheckPart(ZipArchiveEntry entry, Tally tally)
    {
        using var stream = new PieceBoundedStream(entry.Open());
        using var xml = XmlReader.Create(
            stream,
            new() { DtdProcessing = DtdProcessing.Prohibit, NameTable = new BoundedNames() }
        );
        xml.MoveToContent();

        // The library keeps these parts whole. Of the others, it loads one cell or one shared string at a time.
        var isKept = xml.LocalName is "workbook" or "styleSheet" or "Relationships" or "Types";
        tally.KeptBytes += isKept ? entry.Length : 0;
        int? pieceDepth = null;
        while (xml.Read())
        {
            tally.KeptNodes += isKept ? 1 + xml.AttributeCount : 0;
            if (tally.KeptNodes > MaxKeptNodes || tally.KeptBytes > MaxKeptBytes)
            {
                throw TooLarge("has too many styles, names or links");
            }

            tally.Tags += xml.NodeType is XmlNodeType.Element ? 1 : 0;
            if (tally.Tags > MaxTags)
            {
                throw TooLarge("has more than 6,000,000 tags");
            }

            if (xml.Depth > MaxDepth)
            {
                throw TooLarge("is nested too deeply");
            }

            if (pieceDepth is null || xml.Depth <= pieceDepth)
            {
                stream.BeginPiece();
                pieceDepth = xml is { NodeType: XmlNodeType.Element, LocalName: "c" or "si" } ? xml.Depth : null;
            }
        }
    }

    private sealed class Tally
    {
        public long KeptBytes { get; set; }

        public int KeptNodes { get; set; }

        public int Tags { get; set; }
    }

    /// <summary>An XML reader keeps every different name that it meets.</summary>
    private sealed class BoundedNames : NameTable
    {
        private int _characters;

        public override string Add(string key) => Get(key) ?? Counted(base.Add(key));

        public override string Add(char[] key, int start, int len) =>
            Get(key, start, len) ?? Counted(base.Add(key, start, len));

        private string Counted(string name)
        {
            _characters += name.Length;
            return _characters > MaxNameCharacters ? throw TooLarge("has too many kinds of tags") : name;
        }
    }

    /// <summary>An XML reader keeps a whole tag or text in memory, so a long one must be stopped on its way in.</summary>
    private sealed class PieceBoundedStream(Stream inner) : Stream
    {
        private int _pieceBytes;

        public override bool CanRead => true;

        public override bool CanSeek => false;

        public override bool CanWrite => false;

        public override long Length => throw new NotSupportedException();

        public override long Position
        {
            get => throw new NotSupportedException();
            set => throw new NotSupportedException();
        }

        public void BeginPiece() => _pieceBytes = 0;

        public override int Read(byte[] buffer, int offset, int count)
        {
            var read = inner.Read(buffer, offset, count);
            _pieceBytes += read;
            return _pieceBytes > MaxPieceBytes ? throw TooLarge("has a cell or a tag of more than 500 KB") : read;
        }

        public override void Flush() { }

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        protected override void Dispose(bool disposing)
        {
            inner.Dispose();
            base.Dispose(disposing);
        }
    }
}
