using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace EegSearch.Coordinator.Store.Migrations.Sqlite
{
    /// <inheritdoc />
    internal partial class OwnersAndTokens : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<int>(
                name: "enqueued",
                table: "units",
                type: "INTEGER",
                nullable: false,
                defaultValue: 0);

            migrationBuilder.AddColumn<string>(
                name: "owner",
                table: "searches",
                type: "TEXT",
                nullable: false,
                defaultValue: "");

            migrationBuilder.AddColumn<string>(
                name: "scores",
                table: "searches",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "holder",
                table: "attempts",
                type: "TEXT",
                nullable: false,
                defaultValue: "");

            migrationBuilder.CreateTable(
                name: "access_tokens",
                columns: table => new
                {
                    name = table.Column<string>(type: "TEXT", nullable: false),
                    role = table.Column<string>(type: "TEXT", nullable: false),
                    hash = table.Column<string>(type: "TEXT", nullable: false),
                    created_at = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_access_tokens", x => x.name);
                    table.CheckConstraint("ck_access_tokens_role", "role IN ('viewer', 'user', 'admin', 'worker')");
                });

            migrationBuilder.CreateTable(
                name: "blob_grants",
                columns: table => new
                {
                    hash = table.Column<string>(type: "TEXT", nullable: false),
                    grantee = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_blob_grants", x => new { x.hash, x.grantee });
                    table.ForeignKey(
                        name: "fk_blob_grants_blobs_hash",
                        column: x => x.hash,
                        principalTable: "blobs",
                        principalColumn: "hash",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateIndex(
                name: "ix_access_tokens_hash",
                table: "access_tokens",
                column: "hash",
                unique: true);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "access_tokens");

            migrationBuilder.DropTable(
                name: "blob_grants");

            migrationBuilder.DropColumn(
                name: "enqueued",
                table: "units");

            migrationBuilder.DropColumn(
                name: "owner",
                table: "searches");

            migrationBuilder.DropColumn(
                name: "scores",
                table: "searches");

            migrationBuilder.DropColumn(
                name: "holder",
                table: "attempts");
        }
    }
}
